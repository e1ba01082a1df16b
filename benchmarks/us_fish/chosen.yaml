# What the tables cannot settle. Every choice here is model-made.

# These spawn at sea, spend a part of their life there for which no figures were at hand, or have
# no fecundity in FishTraits.
left_out:
  - Alosa aestivalis
  - Alosa mediocris
  - Alosa pseudoharengus
  - Alosa sapidissima
  - Entosphenus tridentata
  - Fundulus heteroclitus
  - Hoplosternum littorale
  - Menidia menidia
  - Morone saxatilis
  - Petromyzon marinus
  - Snyderichthys copei
  - Strongylura marina

# The names under which FishTraits has a species, or the one that it was split from.
listed_as:
  Catostomus occidentalis: Moxostoma occidentalis

spawn_once: [Ichthyomyzon, Lampetra]

# Each is [value, source]. FishTraits' sizes are those of lakes and the sea, and its seasons those
# of one state. `length` is the largest in a stream (cm), and `eggs` what a female of full size lays.
salmonids:
  Salvelinus fontinalis:
    length: [30, assumed]
    maturity: [2, assumed]
    longevity: [6, assumed]
    eggs: [400, "published: Chesapeake Bay Program field guide, the top of its 100 to 400"]
    season: [10-01 12-01, "published: Reshetiloff 2011, Bay Journal"]
    degree_days: [675, "published: Bascinar and Okumus 2004, abstract only"]
  Salmo trutta:
    length: [45, assumed]
    maturity: [3, assumed]
    longevity: [8, assumed]
    eggs: [1280, "derived: 0.109 L^2.54 of inSTREAM 6's example, at an assumed 40 cm"]
    season: [10-01 12-01, &instream "published: inSTREAM 6's example"]
    degree_days: [835, &curve "derived: inSTREAM 6's example curve, between 5 and 10 degC"]
  Oncorhynchus mykiss:
    length: [40, assumed]
    maturity: [2.5, assumed]
    eggs: [910, "derived: 0.109 L^2.54 of inSTREAM 6's example, at an assumed 35 cm"]
    season: [04-01 06-01, *instream]
    degree_days: [650, *curve]
  Oncorhynchus clarkii:
    length: [30, assumed]
    longevity: [8, assumed]
    eggs: [610, "derived: 4.5 L - 515.5 of Downs 1995, abstract only, at an assumed 250 mm"]
    season: [05-01 07-01, assumed]
    degree_days: [650, "assumed: as rainbow trout"]
  Salvelinus confluentus:
    length: [60, assumed]
    maturity: [4, &budy "published: Al-Chokhachy and Budy 2008, abstract only"]
    longevity: [12, *budy]
    eggs: [2500, assumed]
    degree_days: [675, "assumed: as brook trout"]
  Prosopium williamsoni:
    length: [45, assumed]
    eggs: [7000, assumed]
    season: [10-01 12-01, assumed]
    degree_days: [450, assumed]
  # Salmon rear for two classes, and `at_sea` is their survival from then until they return.
  Oncorhynchus kisutch:
    length: [20, assumed]
    maturity: [3, &chehalis "published: the inputs of the HARP model for the Chehalis River"]
    longevity: [3, *chehalis]
    eggs: [2500, *chehalis]
    at_sea: [0.04, *chehalis]
    season: [11-01 01-01, assumed]
    degree_days: [850, assumed]
  Oncorhynchus tshawytscha:
    length: [20, assumed]
    maturity: [4, *chehalis]
    longevity: [4, *chehalis]
    eggs: [5400, *chehalis]
    at_sea: [0.02, "derived: the product of the bay's and three ocean survivals in those inputs"]
    season: [09-01 11-01, assumed]
    degree_days: [934, "derived: model 2 of Beacham and Murray 1990 at 10 degC, second-hand"]
