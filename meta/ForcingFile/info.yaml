summary: >-
  Plays a hydraulic result, a river network or a table, on its own grid. The default is an
  invented year of monthly air temperature that repeats.
author: The fishbmi developers
version: 0.2.0
license: MIT
