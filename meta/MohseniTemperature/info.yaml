summary: >-
  Daily water temperature as a logistic curve of air temperature (Mohseni et al. 1998). The defaults
  are those of the Mentue, a Swiss lowland river (Toffolon and Piccolroaz 2015); fit your own.
author: The fishbmi developers
version: 0.2.0
license: MIT
