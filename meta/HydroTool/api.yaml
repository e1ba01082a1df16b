name: HydroTool
language: python
package: fishbmi
class: HydroTool
