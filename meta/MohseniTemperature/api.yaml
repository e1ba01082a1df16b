name: MohseniTemperature
language: python
package: fishbmi
class: MohseniTemperature
