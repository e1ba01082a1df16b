name: FishMetacommunity
language: python
package: fishbmi
class: FishMetacommunity
