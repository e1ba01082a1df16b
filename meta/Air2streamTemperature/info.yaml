summary: >-
  Daily water temperature from air temperature and discharge (Toffolon and Piccolroaz 2015). The
  defaults are the 8 parameters of the Mentue, a Swiss lowland river (Piccolroaz et al. 2016); fit
  your own. For the versions with 3 or 5, set the other parameters to 0.
author: The fishbmi developers
version: 0.2.0
license: MIT
