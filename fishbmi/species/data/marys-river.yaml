citation: >-
  Baker, J. P. and D. White (2005). Modeling fish assemblages in stream networks. Poster, 41st
  Annual Meeting of the American Fisheries Society, Oregon Chapter, Corvallis. Table 1.
notes: >-
  The 14 species of the Marys River, Oregon. Their effects on each other are the poster's. It
  prints no mobility or growth potential and only draws its curves, so these are assumed: they are
  model-written guesses at each species' habits, fitted to nothing. Four temperature curves are
  the US Fish and Wildlife Service's, as digitised in the R package ecorest 2.0.1 (CC0). As in the
  poster, four metrics give a modified minimum: summer temperature (degC), peak velocity (m s-1),
  habitat type (here by depth, m) and substrate (here by median grain size, mm).
validity: Means over a reach. For trying out the model; fit your own curves for a study.
assumed: [habitat, mobility, growth_potential]
presets:
  marys-cutthroat-trout:
    title: Cutthroat trout (Oncorhynchus clarkii)
    citation: >-
      Baker and White (2005), Table 1. Temperature: Hickman and Raleigh (1982),
      Habitat suitability index models, FWS/OBS-82/10.5, as digitised in the R package ecorest 2.0.1.
    assumed: &all_but_temperature
      - "habitat: all but the temperature curve, and which yearly statistic that takes"
      - mobility
      - growth_potential
    species:
      mobility: 0.9
      growth_potential: 0.4
      effects:
        marys-speckled-dace: -0.1
        marys-redside-shiner: -0.2
        marys-northern-pikeminnow: 0.05
        marys-threespine-stickleback: -0.1
        marys-largemouth-bass: 0.05
        marys-western-mosquitofish: -0.1
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature:
            statistic: max_7day_mean
            x: [0, 3, 5, 7, 8.5, 10, 11, 12, 15, 16, 17, 18, 19, 20, 22]
            y: [0, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99, 1, 1, 0.95, 0.9, 0.75, 0.6, 0.4, 0]
          velocity: {statistic: annual_max, x: [1.5, 3.5], y: [1, 0]}
          depth: {x: [0.03, 0.25], y: [0, 1]}
          grain_size: {units: mm, x: [0.5, 15], y: [0.2, 1]}
  marys-reticulate-sculpin:
    title: Reticulate sculpin (Cottus perplexus)
    species:
      mobility: 0.2
      growth_potential: 0.6
      effects:
        marys-torrent-sculpin: -0.1
        marys-northern-pikeminnow: 0.05
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [4, 12, 20, 27], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [1.2, 3], y: [1, 0]}
          depth: {x: [0.02, 0.1, 0.6, 2], y: [0, 1, 1, 0.3]}
          grain_size: {units: mm, x: [0.05, 2], y: [0.7, 1]}
  marys-torrent-sculpin:
    title: Torrent sculpin (Cottus rhotheus)
    species:
      mobility: 0.2
      growth_potential: 0.5
      effects:
        marys-reticulate-sculpin: -0.3
        marys-speckled-dace: -0.1
        marys-northern-pikeminnow: 0.05
        marys-sand-roller: -0.1
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [4, 12, 18, 24], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [2, 4], y: [1, 0]}
          depth: {x: [0.15, 0.4], y: [0, 1]}
          grain_size: {units: mm, x: [2, 30], y: [0, 1]}
  marys-speckled-dace:
    title: Speckled dace (Rhinichthys osculus)
    species:
      mobility: 0.5
      growth_potential: 0.8
      effects:
        marys-cutthroat-trout: 0.05
        marys-northern-pikeminnow: 0.05
        marys-sand-roller: -0.1
        marys-largemouth-bass: 0.05
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [13, 18, 24, 30], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [1.3, 3], y: [1, 0]}
          depth: {x: [0.02, 0.1, 0.7, 2], y: [0, 1, 1, 0.3]}
          grain_size: {units: mm, x: [0.5, 15], y: [0.2, 1]}
  marys-redside-shiner:
    title: Redside shiner (Richardsonius balteatus)
    species:
      mobility: 0.6
      growth_potential: 0.8
      effects:
        marys-cutthroat-trout: -0.1
        marys-northern-pikeminnow: 0.05
        marys-threespine-stickleback: -0.1
        marys-largemouth-bass: 0.05
        marys-bluegill: -0.1
        marys-western-mosquitofish: -0.1
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [14, 19, 23, 28], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [1, 2.2], y: [1, 0]}
          depth: {x: [0.15, 0.5], y: [0, 1]}
          grain_size: {units: mm, x: [0.05, 2], y: [0.7, 1]}
  marys-largescale-sucker:
    title: Largescale sucker (Catostomus macrocheilus)
    species:
      mobility: 0.9
      growth_potential: 0.3
      effects:
        marys-reticulate-sculpin: -0.1
        marys-torrent-sculpin: -0.1
        marys-northern-pikeminnow: 0.05
        marys-largemouth-bass: 0.05
        marys-common-carp: -0.2
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [14, 19, 24, 29], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [1.3, 2.8], y: [1, 0]}
          depth: {x: [0.25, 0.7], y: [0, 1]}
          grain_size: {units: mm, x: [0.05, 2], y: [0.7, 1]}
  marys-northern-pikeminnow:
    title: Northern pikeminnow (Ptychocheilus oregonensis)
    species:
      mobility: 0.8
      growth_potential: 0.3
      effects:
        marys-cutthroat-trout: -0.1
        marys-reticulate-sculpin: -0.1
        marys-torrent-sculpin: -0.1
        marys-speckled-dace: -0.1
        marys-redside-shiner: -0.1
        marys-largescale-sucker: -0.1
        marys-threespine-stickleback: -0.2
        marys-sand-roller: -0.2
        marys-bluegill: -0.1
        marys-western-mosquitofish: -0.2
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [15, 20, 24, 29], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [1, 2.2], y: [1, 0]}
          depth: {x: [0.3, 0.8], y: [0, 1]}
          grain_size: {units: mm, x: [0.05, 2], y: [0.7, 1]}
  marys-threespine-stickleback:
    title: Threespine stickleback (Gasterosteus aculeatus)
    species:
      mobility: 0.3
      growth_potential: 0.9
      effects:
        marys-northern-pikeminnow: 0.05
        marys-sand-roller: -0.1
        marys-largemouth-bass: 0.05
        marys-western-mosquitofish: -0.1
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [8, 15, 21, 27], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [0.5, 1.2], y: [1, 0]}
          depth: {x: [0.05, 0.3], y: [0, 1]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
  marys-sand-roller:
    title: Sand roller (Percopsis transmontana)
    species:
      mobility: 0.3
      growth_potential: 0.5
      effects:
        marys-cutthroat-trout: 0.05
        marys-northern-pikeminnow: 0.05
        marys-threespine-stickleback: -0.1
        marys-largemouth-bass: 0.05
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [14, 18, 22, 26], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [0.6, 1.4], y: [1, 0]}
          depth: {x: [0.25, 0.6], y: [0, 1]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
  marys-western-brook-lamprey:
    title: Western brook lamprey (Lampetra richardsoni)
    species:
      mobility: 0.3
      growth_potential: 0.3
      effects: {}
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [5, 12, 19, 25], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [0.8, 2], y: [1, 0]}
          depth: {x: [0.02, 0.1, 0.6, 2], y: [0, 1, 1, 0.3]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
  marys-largemouth-bass:
    title: Largemouth bass (Micropterus salmoides)
    citation: >-
      Baker and White (2005), Table 1. Temperature: Stuber, Gebhart and Maughan (1982),
      Habitat suitability index models, FWS/OBS-82/10.16, as digitised in the R package ecorest 2.0.1.
    assumed: *all_but_temperature
    species:
      mobility: 0.6
      growth_potential: 0.5
      effects:
        marys-cutthroat-trout: -0.1
        marys-speckled-dace: -0.1
        marys-redside-shiner: -0.2
        marys-largescale-sucker: -0.1
        marys-threespine-stickleback: -0.2
        marys-sand-roller: -0.2
        marys-common-carp: -0.1
        marys-bluegill: -0.1
        marys-western-mosquitofish: -0.3
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature:
            statistic: annual_mean
            months: [5, 6, 7, 8, 9]
            x: [15, 24, 30, 36]
            y: [0, 1, 1, 0]
          velocity: {statistic: annual_max, x: [0.6, 1.4], y: [1, 0]}
          depth: {x: [0.4, 1], y: [0, 1]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
  marys-common-carp:
    title: Common carp (Cyprinus carpio)
    citation: >-
      Baker and White (2005), Table 1. Temperature: Edwards and Twomey (1982),
      Habitat suitability index models, FWS/OBS-82/10.12, as digitised in the R package ecorest 2.0.1.
    assumed: *all_but_temperature
    species:
      mobility: 0.8
      growth_potential: 0.6
      effects:
        marys-reticulate-sculpin: -0.1
        marys-torrent-sculpin: -0.1
        marys-largescale-sucker: -0.2
        marys-sand-roller: -0.1
        marys-western-brook-lamprey: -0.1
        marys-largemouth-bass: 0.05
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature:
            statistic: max_7day_mean
            x: [5, 12, 20, 26, 30, 35]
            y: [0, 0.2, 1, 1, 0.2, 0]
          velocity: {statistic: annual_max, x: [0.7, 1.6], y: [1, 0]}
          depth: {x: [0.4, 1], y: [0, 1]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
  marys-bluegill:
    title: Bluegill (Lepomis macrochirus)
    citation: >-
      Baker and White (2005), Table 1. Temperature: Stuber, Gebhart and Maughan (1982),
      Habitat suitability index models, FWS/OBS-82/10.8, as digitised in the R package ecorest 2.0.1.
    assumed: *all_but_temperature
    species:
      mobility: 0.4
      growth_potential: 0.8
      effects:
        marys-cutthroat-trout: -0.1
        marys-redside-shiner: -0.1
        marys-threespine-stickleback: -0.1
        marys-largemouth-bass: 0.05
        marys-western-mosquitofish: -0.1
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature:
            statistic: max_7day_mean
            x: [10, 12, 13.5, 15, 18, 20, 22, 23.5, 24.5, 25.5, 26.5, 27, 27.4, 29.5, 30]
            y: [0, 0.03, 0.1, 0.2, 0.45, 0.65, 0.8, 0.9, 0.95, 0.98, 1, 1, 0.97, 0.05, 0]
          velocity: {statistic: annual_max, x: [0.5, 1.2], y: [1, 0]}
          depth: {x: [0.3, 0.8], y: [0, 1]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
  marys-western-mosquitofish:
    title: Western mosquitofish (Gambusia affinis)
    species:
      mobility: 0.2
      growth_potential: 1
      effects:
        marys-cutthroat-trout: 0.05
        marys-redside-shiner: -0.1
        marys-northern-pikeminnow: 0.05
        marys-largemouth-bass: 0.05
        marys-bluegill: -0.1
      habitat:
        reach_means: true
        combine: modified_minimum
        curves:
          temperature: {statistic: max_7day_mean, x: [17, 25, 33, 38], y: [0, 1, 1, 0]}
          velocity: {statistic: annual_max, x: [0.4, 1], y: [1, 0]}
          depth: {x: [0.02, 0.1, 0.6, 2], y: [0, 1, 1, 0.3]}
          grain_size: {units: mm, x: [10, 100], y: [1, 0.3]}
