citation: >-
  Rashleigh, B. et al. (2004). Population models for stream fish response to habitat and hydrologic
  alteration: the CVI Watershed Tool. EPA/600/R-04/190. Table 5.3.
# The mean dry weight of an individual (mg).
weights:
  diptera: 0.02944
  ephemeroptera: 0.34833
  megaloptera: 3.94963
  plecoptera: 0.12037
  trichoptera: 0.57713
  other_insects: 0.14265  # mostly Coleoptera and Odonata
  oligochaetes: 0.08900  # Annelida and Nematoda
  non_insects: 0.18492  # crustaceans and water mites
