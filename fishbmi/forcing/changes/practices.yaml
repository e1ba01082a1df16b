citation: >-
  Rashleigh, B., M. C. Barber, M. J. Cyterski, J. M. Johnston, R. Parmar and Y. Mohamoud (2004).
  Population models for stream fish response to habitat and hydrologic alteration: the CVI
  Watershed Tool. EPA/600/R-04/190. Table 4.4.
practices:
  riparian_restoration:
    increases: [woody, small_woody, overhanging]
    decreases: [temperature]
  bank_stabilization:
    increases: [coarse_gravel]
    decreases: [fine_sediments]
  natural_channel_design:
    increases: [riffle, width]
    decreases: [glide, pool, slow]  # the table names glides and pools, and slow is their sum
