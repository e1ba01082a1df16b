name: ForcingFile
language: python
package: fishbmi
class: ForcingFile
