name: StefanTemperature
language: python
package: fishbmi
class: StefanTemperature
