name: Air2streamTemperature
language: python
package: fishbmi
class: Air2streamTemperature
