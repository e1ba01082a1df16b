summary: >-
  Water temperature as a straight line of air temperature, and never below freezing (Stefan and
  Preud'homme 1993).
author: The fishbmi developers
version: 0.2.0
license: MIT
