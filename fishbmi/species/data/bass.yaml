citation: >-
  Rashleigh, B., M. C. Barber, M. J. Cyterski, J. M. Johnston, R. Parmar and Y. Mohamoud (2004).
  Population models for stream fish response to habitat and hydrologic alteration: the CVI
  Watershed Tool. EPA/600/R-04/190. Tables A.2 and 5.2. Physiology as listed in Fish Bioenergetics
  4.0 (Deslauriers et al. 2017), from Hartman and Cox (2008) for brook trout, Railsback and Rose
  (1999) for rainbow trout, Kitchell et al. (1977) for yellow perch, Kitchell et al. (1974) for
  bluegill, and He (1986) for dace.
notes: >-
  Growth and length-weight for the bioenergetic and metacommunity models, with no habitat. The
  weight at age 0 is the low end of the range that the growth curve was fitted over. Lengths are
  total lengths unless a caution says otherwise.
validity: >-
  Average growth in North American waters. Give local values where you have them.
assumed:
  - "respiration: that of one of five published species, with its Q10, optimum and maximum put into Eq. B-6"
  - "feeding: that species' response of consumption to temperature (assumed for salmonids), and that the growth curve holds at 14 degC"
  - "diet: one of four guilds, model-labelled by genus"

physiology:
  - &char
    respiration: {coefficient: 0.0132, exponent: 0.735, slope: 0.1504, optimum: 20.2, limit: 25, reference: 20.2, activity: 2.89, sda: 0.172}
    feeding: {model: growth, slope: 0.0833, optimum: 17, limit: 24, reference: 14}
  - &trout
    respiration: {coefficient: 0.013, exponent: 0.783, slope: 0.0788, optimum: 22, limit: 26, reference: 22, activity: 1.3, sda: 0.172}
    feeding: {model: growth, slope: 0.0833, optimum: 17, limit: 24, reference: 14}
  - &perch
    respiration: {coefficient: 0.0108, exponent: 0.8, slope: 0.0742, optimum: 28, limit: 33, reference: 28, sda: 0.15}
    feeding: {model: growth, slope: 0.0833, optimum: 23, limit: 28, reference: 14}
  - &sunfish
    respiration: {coefficient: 0.0154, exponent: 0.8, slope: 0.0742, optimum: 36, limit: 40, reference: 36, sda: 0.172}
    feeding: {model: growth, slope: 0.0833, optimum: 27, limit: 36, reference: 14}
  - &dace
    respiration: {coefficient: 0.0148, exponent: 0.8, slope: 0.0742, optimum: 29, limit: 32, reference: 29, sda: 0.15}
    feeding: {model: growth, slope: 0.0833, optimum: 26, limit: 29, reference: 14}

guilds:
  - &benthivore {diet: {electivity: {benthos: 0}}}
  - &omnivore {diet: {electivity: {benthos: 0, periphyton: 0}}}
  - &planktivore {diet: {electivity: {zooplankton: 0, benthos: 0}}}
  - &piscivore {diet: {electivity: {benthos: 0, fish: 0}}}

presets:
  bass-alosa-pseudoharengus: &alosa-pseudoharengus
    title: Alewife (Alosa pseudoharengus)
    species:
      <<: [*sunfish, *planktivore]
      growth_curve: {coefficient: 0.0165, exponent: -0.618, first_weight: 10, cohorts: 5}
      length_weight: {coefficient: 5.14e-06, exponent: 3.064}
  bass-alosa-sapidissima:
    title: American shad (Alosa sapidissima)
    species:
      <<: [*sunfish, *planktivore]
      growth_curve: {coefficient: 0.3516, exponent: -0.907, first_weight: 73, cohorts: 8}
      length_weight: {coefficient: 2.79e-05, exponent: 2.801}
  bass-ambloplites-rupestris:
    title: Rock bass (Ambloplites rupestris)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0259, exponent: -0.687, first_weight: 3, cohorts: 12}
      length_weight: {coefficient: 1.49e-05, exponent: 3.074}
  bass-ameiurus-catus:
    title: White catfish (Ameiurus catus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0025, exponent: -0.16, first_weight: 12, cohorts: 14}
      length_weight: {coefficient: 1.41e-06, exponent: 3.395}
  bass-ameiurus-melas:
    title: Black bullhead (Ameiurus melas)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0314, exponent: -0.495, first_weight: 35, cohorts: 6}
      length_weight: {coefficient: 1.06e-05, exponent: 3.085}
  bass-ameiurus-natalis:
    title: Yellow bullhead (Ameiurus natalis)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0506, exponent: -0.567, first_weight: 18, cohorts: 5}
      length_weight: {coefficient: 4.23e-06, exponent: 3.232}
  bass-ameiurus-nebulosus: &ameiurus-nebulosus
    title: Brown bullhead (Ameiurus nebulosus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0126, exponent: -0.359, first_weight: 17, cohorts: 5}
      length_weight: {coefficient: 8.39e-06, exponent: 3.105}
  bass-aphredoderus-sayanus:
    title: Pirate perch (Aphredoderus sayanus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0049, exponent: -0.989, first_weight: 3, cohorts: 3}
      length_weight: {coefficient: 3.76e-05, exponent: 2.768}
  bass-aplodinotus-grunniens:
    title: Freshwater drum (Aplodinotus grunniens)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0166, exponent: -0.423, first_weight: 14, cohorts: 16}
      length_weight: {coefficient: 6.93e-06, exponent: 3.09}
  bass-campostoma-anomalum:
    title: Central stoneroller (Campostoma anomalum)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0061, exponent: -0.456, first_weight: 8, cohorts: 4}
      length_weight: {coefficient: 1.91e-04, exponent: 2.39}
  bass-carpiodes-carpio:
    title: River carpsucker (Carpiodes carpio)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0606, exponent: -0.647, first_weight: 3, cohorts: 14}
      length_weight: {coefficient: 3.30e-06, exponent: 3.248}
  bass-carpiodes-velifer:
    title: Highfin carpsucker (Carpiodes velifer)
    caution: >-
      The length-weight relation is implausible (94 g at 140 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.3676, exponent: -1.002, first_weight: 10, cohorts: 8, implausible: true}
      length_weight: {coefficient: 8.87e-05, exponent: 2.808, implausible: true}
  bass-catostomus-commersoni: &catostomus-commersoni
    title: White sucker (Catostomus commersoni)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0734, exponent: -0.686, first_weight: 17, cohorts: 7}
      length_weight: {coefficient: 1.76e-05, exponent: 2.94}
  bass-centrarchus-macropterus:
    title: Flier (Centrarchus macropterus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0214, exponent: -0.803, first_weight: 4, cohorts: 7}
      length_weight: {coefficient: 5.50e-04, exponent: 2.325}
  bass-coregonus-alpenae:
    title: Longjaw cisco (Coregonus alpenae)
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.0257, exponent: -0.627, first_weight: 21, cohorts: 9}
      length_weight: {coefficient: 5.68e-06, exponent: 3.061}
  bass-coregonus-artedii:
    title: Cisco (Coregonus artedii)
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.0171, exponent: -0.593, first_weight: 13, cohorts: 10}
      length_weight: {coefficient: 4.97e-06, exponent: 3.073}
  bass-coregonus-clupeaformis:
    title: Lake whitefish (Coregonus clupeaformis)
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.1185, exponent: -0.782, first_weight: 17, cohorts: 17}
      length_weight: {coefficient: 1.54e-06, exponent: 3.289}
  bass-coregonus-hoyi:
    title: Bloater (Coregonus hoyi)
    caution: >-
      Lengths are standard lengths.
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.0203, exponent: -0.76, first_weight: 5, cohorts: 9}
      length_weight: {coefficient: 1.27e-05, exponent: 3.01}
  bass-coregonus-kiyi:
    title: Kiyi (Coregonus kiyi)
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.3299, exponent: -1.398, first_weight: 13, cohorts: 8}
      length_weight: {coefficient: 3.84e-06, exponent: 3.122}
  bass-coregonus-sardinella:
    title: Least cisco (Coregonus sardinella)
    caution: >-
      Lengths are fork lengths.
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.0032, exponent: -0.282, first_weight: 8, cohorts: 10}
      length_weight: {coefficient: 5.15e-06, exponent: 3.129}
  bass-cycleptus-elongatus:
    title: Blue sucker (Cycleptus elongatus)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0806, exponent: -0.615, first_weight: 18, cohorts: 6}
      length_weight: {coefficient: 2.69e-06, exponent: 3.17}
  bass-cyprinus-carpio:
    title: Common carp (Cyprinus carpio)
    caution: >-
      The length-weight relation is implausible (3995 g at 380 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*sunfish, *omnivore]
      growth_curve: {coefficient: 0.021, exponent: -0.326, first_weight: 539, cohorts: 10, implausible: true}
      length_weight: {coefficient: 2.30e-05, exponent: 3.194, implausible: true}
  bass-dorosoma-cepedianum:
    title: Gizzard shad (Dorosoma cepedianum)
    caution: >-
      The length-weight relation is implausible (60 g at 270 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*sunfish, *planktivore]
      growth_curve: {coefficient: 0.3686, exponent: -1.307, first_weight: 17, cohorts: 9, implausible: true}
      length_weight: {coefficient: 4.23e-06, exponent: 2.941, implausible: true}
  bass-erimyzon-oblongus:
    title: Creek chubsucker (Erimyzon oblongus)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.2569, exponent: -0.878, first_weight: 25, cohorts: 6}
      length_weight: {coefficient: 5.74e-06, exponent: 3.189}
  bass-erimyzon-spp: &erimyzon-spp
    title: Chubsuckers (Erimyzon spp)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0669, exponent: -0.702, first_weight: 13, cohorts: 6}
      length_weight: {coefficient: 5.74e-06, exponent: 3.189}
  bass-erimyzon-sucetta:
    title: Lake chubsucker (Erimyzon sucetta)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.1069, exponent: -0.863, first_weight: 5, cohorts: 6}
      length_weight: {coefficient: 5.74e-06, exponent: 3.189}
  bass-esox-americanus:
    title: Redfin pickerel (Esox americanus)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.0017, exponent: -0.042, first_weight: 19, cohorts: 4}
      length_weight: {coefficient: 5.88e-06, exponent: 2.979}
  bass-esox-lucius:
    title: Northern pike (Esox lucius)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.0988, exponent: -0.638, first_weight: 81, cohorts: 24}
      length_weight: {coefficient: 4.28e-06, exponent: 3.059}
  bass-esox-masquinongy:
    title: Muskellunge (Esox masquinongy)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.7863, exponent: -0.823, first_weight: 63, cohorts: 19}
      length_weight: {coefficient: 7.74e-07, exponent: 3.317}
  bass-esox-niger:
    title: Chain pickerel (Esox niger)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.0567, exponent: -0.63, first_weight: 51, cohorts: 8}
      length_weight: {coefficient: 3.23e-06, exponent: 3.098}
  bass-etheostoma-blennioides:
    title: Greenside darter (Etheostoma blennioides)
    species:
      <<: [*perch, *benthivore]
      growth_curve: {coefficient: 0.003, exponent: -0.801, first_weight: 2, cohorts: 5}
      length_weight: {coefficient: 6.47e-06, exponent: 3.12}
  bass-etheostoma-spp: &etheostoma-spp
    title: Darters (Etheostoma spp)
    caution: >-
      The length-weight relation is implausible (3 g at 40 mm), and the growth curve's weights were
      derived with it.
    species:
      <<: [*perch, *benthivore]
      growth_curve: {coefficient: 0.0016, exponent: -0.421, first_weight: 1, cohorts: 4, implausible: true}
      length_weight: {coefficient: 2.81e-05, exponent: 3.12, implausible: true}
  bass-etheostoma-zonale:
    title: Banded darter (Etheostoma zonale)
    species:
      <<: [*perch, *benthivore]
      growth_curve: {coefficient: 0.0012, exponent: -0.794, first_weight: 1, cohorts: 4}
      length_weight: {coefficient: 4.58e-06, exponent: 3.193}
  bass-gila-atraria:
    title: Utah chub (Gila atraria)
    caution: >-
      Lengths are standard lengths.
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0385, exponent: -0.783, first_weight: 3, cohorts: 10}
      length_weight: {coefficient: 9.33e-05, exponent: 2.738}
  bass-hiodon-alosoides:
    title: Goldeye (Hiodon alosoides)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.1824, exponent: -0.92, first_weight: 20, cohorts: 9}
      length_weight: {coefficient: 1.35e-05, exponent: 2.971}
  bass-hiodon-tergisus:
    title: Mooneye (Hiodon tergisus)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.7033, exponent: -1.277, first_weight: 14, cohorts: 7}
      length_weight: {coefficient: 2.34e-06, exponent: 3.27}
  bass-hypentelium-nigricans: &hypentelium-nigricans
    title: Northern hogsucker (Hypentelium nigricans)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.3453, exponent: -0.979, first_weight: 9, cohorts: 9}
      length_weight: {coefficient: 4.37e-06, exponent: 3.164}
  bass-ictalurus-furcatus:
    title: Blue catfish (Ictalurus furcatus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0508, exponent: -0.44, first_weight: 32, cohorts: 11}
      length_weight: {coefficient: 1.28e-06, exponent: 3.37}
  bass-ictalurus-punctatus:
    title: Channel catfish (Ictalurus punctatus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0146, exponent: -0.346, first_weight: 11, cohorts: 14}
      length_weight: {coefficient: 1.87e-06, exponent: 3.348}
  bass-ictiobus-bubalus:
    title: Smallmouth buffalo (Ictiobus bubalus)
    species:
      <<: [*sunfish, *omnivore]
      growth_curve: {coefficient: 0.0023, exponent: -0.132, first_weight: 32, cohorts: 14}
      length_weight: {coefficient: 5.04e-06, exponent: 3.208}
  bass-ictiobus-cyprinellus:
    title: Bigmouth buffalo (Ictiobus cyprinellus)
    species:
      <<: [*sunfish, *omnivore]
      growth_curve: {coefficient: 0.042, exponent: -0.491, first_weight: 77, cohorts: 12}
      length_weight: {coefficient: 8.53e-06, exponent: 3.118}
  bass-ictiobus-niger:
    title: Black buffalo (Ictiobus niger)
    species:
      <<: [*sunfish, *omnivore]
      growth_curve: {coefficient: 0.0523, exponent: -0.522, first_weight: 63, cohorts: 8}
      length_weight: {coefficient: 8.91e-06, exponent: 3.093}
  bass-lampetra-spp: &lampetra-spp
    title: Brook lampreys (Lampetra spp)
    caution: >-
      The printed weights start at 0 g, so 0.25 g is assumed.
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0016, exponent: -0.347, first_weight: 0.25, cohorts: 6}
      length_weight: {coefficient: 1.54e-06, exponent: 3.025}
  bass-lepisosteus-osseus: &lepisosteus-osseus
    title: Longnose gar (Lepisosteus osseus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.3423, exponent: -0.89, first_weight: 383, cohorts: 22}
      length_weight: {coefficient: 1.55e-07, exponent: 3.449}
  bass-lepomis-auritus:
    title: Redbreast sunfish (Lepomis auritus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0137, exponent: -0.579, first_weight: 6, cohorts: 6}
      length_weight: {coefficient: 1.76e-05, exponent: 2.997}
  bass-lepomis-cyanellus:
    title: Green sunfish (Lepomis cyanellus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0184, exponent: -0.575, first_weight: 6, cohorts: 6}
      length_weight: {coefficient: 1.22e-05, exponent: 3.101}
  bass-lepomis-gibbosus:
    title: Pumpkinseed (Lepomis gibbosus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0149, exponent: -0.573, first_weight: 3, cohorts: 9}
      length_weight: {coefficient: 7.74e-06, exponent: 3.211}
  bass-lepomis-gulosus:
    title: Warmouth (Lepomis gulosus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0174, exponent: -0.527, first_weight: 7, cohorts: 7}
      length_weight: {coefficient: 6.61e-06, exponent: 3.241}
  bass-lepomis-humilis:
    title: Orangespotted sunfish (Lepomis humilis)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0091, exponent: -0.8, first_weight: 1, cohorts: 3}
      length_weight: {coefficient: 2.84e-06, exponent: 3.271}
  bass-lepomis-macrochirus: &lepomis-macrochirus
    title: Bluegill (Lepomis macrochirus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0171, exponent: -0.59, first_weight: 5, cohorts: 8}
      length_weight: {coefficient: 7.87e-06, exponent: 3.173}
  bass-lepomis-megalotis:
    title: Longear sunfish (Lepomis megalotis)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0141, exponent: -0.719, first_weight: 3, cohorts: 7}
      length_weight: {coefficient: 9.12e-06, exponent: 3.16}
  bass-lepomis-microlophus:
    title: Redear sunfish (Lepomis microlophus)
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0424, exponent: -0.708, first_weight: 15, cohorts: 7}
      length_weight: {coefficient: 3.44e-06, exponent: 3.333}
  bass-micropterus-coosae:
    title: Redeye bass (Micropterus coosae)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0167, exponent: -0.654, first_weight: 2, cohorts: 10}
      length_weight: {coefficient: 6.61e-06, exponent: 3.12}
  bass-micropterus-dolomieu:
    title: Smallmouth bass (Micropterus dolomieu)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0888, exponent: -0.701, first_weight: 13, cohorts: 12}
      length_weight: {coefficient: 4.69e-06, exponent: 3.2}
  bass-micropterus-punctulatus:
    title: Spotted bass (Micropterus punctulatus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0537, exponent: -0.598, first_weight: 20, cohorts: 7}
      length_weight: {coefficient: 4.06e-06, exponent: 3.215}
  bass-micropterus-salmoides:
    title: Largemouth bass (Micropterus salmoides)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.1088, exponent: -0.698, first_weight: 33, cohorts: 11}
      length_weight: {coefficient: 6.78e-06, exponent: 3.127}
  bass-minytrema-melanops:
    title: Spotted sucker (Minytrema melanops)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.2076, exponent: -0.827, first_weight: 23, cohorts: 6}
      length_weight: {coefficient: 5.37e-06, exponent: 3.168}
  bass-morone-americana:
    title: White perch (Morone americana)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.02, exponent: -0.587, first_weight: 26, cohorts: 10}
      length_weight: {coefficient: 7.55e-06, exponent: 3.136}
  bass-morone-chrysops: &morone-chrysops
    title: White bass (Morone chrysops)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.6429, exponent: -1.032, first_weight: 64, cohorts: 9}
      length_weight: {coefficient: 8.59e-06, exponent: 3.081}
  bass-morone-mississippiensis:
    title: Yellow bass (Morone mississippiensis)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0784, exponent: -0.915, first_weight: 8, cohorts: 7}
      length_weight: {coefficient: 7.21e-06, exponent: 3.133}
  bass-morone-saxatilis:
    title: Striped bass (Morone saxatilis)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.1581, exponent: -0.623, first_weight: 110, cohorts: 14}
      length_weight: {coefficient: 1.19e-05, exponent: 3.007}
  bass-moxostoma-anisurum:
    title: Silver redhorse (Moxostoma anisurum)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.6701, exponent: -0.987, first_weight: 55, cohorts: 9}
      length_weight: {coefficient: 3.56e-05, exponent: 2.778}
  bass-moxostoma-carinatum:
    title: River redhorse (Moxostoma carinatum)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0755, exponent: -0.668, first_weight: 7, cohorts: 12}
      length_weight: {coefficient: 1.68e-05, exponent: 2.914}
  bass-moxostoma-duquesnei:
    title: Black redhorse (Moxostoma duquesnei)
    caution: >-
      Lengths are standard lengths.
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0648, exponent: -0.859, first_weight: 8, cohorts: 10}
      length_weight: {coefficient: 2.57e-05, exponent: 2.95}
  bass-moxostoma-erythrurum:
    title: Golden redhorse (Moxostoma erythrurum)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0297, exponent: -0.494, first_weight: 18, cohorts: 8}
      length_weight: {coefficient: 1.70e-05, exponent: 2.908}
  bass-moxostoma-macrolepidotum:
    title: Shorthead redhorse (Moxostoma macrolepidotum)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0158, exponent: -0.394, first_weight: 10, cohorts: 9}
      length_weight: {coefficient: 1.44e-05, exponent: 2.962}
  bass-moxostoma-spp: &moxostoma-spp
    title: Redhorses (Moxostoma spp)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0337, exponent: -0.541, first_weight: 13, cohorts: 12}
      length_weight: {coefficient: 1.70e-05, exponent: 2.908}
  bass-nocomis-spp:
    title: River chubs (Nocomis spp)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0113, exponent: -0.524, first_weight: 5, cohorts: 4}
      length_weight: {coefficient: 5.37e-06, exponent: 3.17}
  bass-notemigonus-crysoleucas:
    title: Golden shiner (Notemigonus crysoleucas)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.1788, exponent: -1.361, first_weight: 6, cohorts: 8}
      length_weight: {coefficient: 2.37e-06, exponent: 3.294}
  bass-notropis-cornutus:
    title: Common shiner (Notropis cornutus)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.005, exponent: -0.291, first_weight: 2, cohorts: 5}
      length_weight: {coefficient: 2.75e-06, exponent: 3.29}
  bass-notropis-hudsonius:
    title: Spottail shiner (Notropis hudsonius)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0243, exponent: -1.554, first_weight: 2, cohorts: 4}
      length_weight: {coefficient: 9.03e-06, exponent: 2.989}
  bass-notropis-spp: &notropis-spp
    title: Shiners (Notropis spp)
    species:
      <<: [*dace, *benthivore]
      growth_curve: {coefficient: 0.0022, exponent: -0.121, first_weight: 1, cohorts: 5}
      length_weight: {coefficient: 6.10e-06, exponent: 3.04}
  bass-noturus-flavus:
    title: Stonecat (Noturus flavus)
    caution: >-
      Lengths are standard lengths.
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.016, exponent: -0.714, first_weight: 5, cohorts: 9}
      length_weight: {coefficient: 3.75e-05, exponent: 2.841}
  bass-noturus-spp: &noturus-spp
    title: Madtoms (Noturus spp)
    caution: >-
      Lengths are standard lengths. The printed weights start at 0 g, so 0.25 g is assumed. The 36
      printed cohorts are taken to be months.
    species:
      <<: [*sunfish, *benthivore]
      growth_curve: {coefficient: 0.0056, exponent: -1.133, first_weight: 0.25, cohorts: 3}
      length_weight: {coefficient: 1.32e-05, exponent: 3.07}
  bass-oncorhynchus-aguabonita:
    title: Golden trout (Oncorhynchus aguabonita)
    caution: >-
      Lengths are fork lengths.
    species:
      <<: [*trout, *piscivore]
      growth_curve: {coefficient: 0.1083, exponent: -0.858, first_weight: 2, cohorts: 5}
      length_weight: {coefficient: 1.70e-05, exponent: 3.0}
  bass-oncorhynchus-clarki:
    title: Cutthroat trout (Oncorhynchus clarki)
    caution: >-
      The length-weight relation is implausible (73 g at 250 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*trout, *piscivore]
      growth_curve: {coefficient: 0.0084, exponent: -0.309, first_weight: 5, cohorts: 7, implausible: true}
      length_weight: {coefficient: 3.89e-06, exponent: 3.033, implausible: true}
  bass-oncorhynchus-mykiss:
    title: Rainbow trout (Oncorhynchus mykiss)
    species:
      <<: [*trout, *piscivore]
      growth_curve: {coefficient: 0.0111, exponent: -0.282, first_weight: 56, cohorts: 7}
      length_weight: {coefficient: 7.12e-06, exponent: 3.053}
  bass-osmerus-mordax:
    title: Rainbow smelt (Osmerus mordax)
    caution: >-
      The growth curve reaches 11 g of the printed range of 1 to 120 g.
    species:
      <<: [*trout, *planktivore]
      growth_curve: {coefficient: 0.0011, exponent: 0, first_weight: 1, cohorts: 7}
      length_weight: {coefficient: 5.30e-06, exponent: 2.952}
  bass-perca-flavescens:
    title: Yellow perch (Perca flavescens)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.0387, exponent: -0.73, first_weight: 7, cohorts: 11}
      length_weight: {coefficient: 4.11e-06, exponent: 3.23}
  bass-percina-spp: &percina-spp
    title: Roughbelly darters (Percina spp)
    species:
      <<: [*perch, *benthivore]
      growth_curve: {coefficient: 0.0038, exponent: -0.425, first_weight: 2, cohorts: 4}
      length_weight: {coefficient: 4.12e-06, exponent: 3.235}
  bass-percopsis-omiscomaycus:
    title: Trout-perch (Percopsis omiscomaycus)
    species:
      <<: [*perch, *benthivore]
      growth_curve: {coefficient: 0.0137, exponent: -1.127, first_weight: 1, cohorts: 8}
      length_weight: {coefficient: 8.42e-06, exponent: 3.008}
  bass-percopsis-transmontana:
    title: Sand roller (Percopsis transmontana)
    caution: >-
      Lengths are fork lengths.
    species:
      <<: [*perch, *benthivore]
      growth_curve: {coefficient: 0.0082, exponent: -1.079, first_weight: 2, cohorts: 6}
      length_weight: {coefficient: 2.37e-05, exponent: 2.91}
  bass-pimephales-spp: &pimephales-spp
    title: Bluntnose minnows (Pimephales spp)
    caution: >-
      The length-weight relation is implausible (27 g at 60 mm), and the growth curve's weights were
      derived with it.
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0097, exponent: -0.433, first_weight: 13, cohorts: 3, implausible: true}
      length_weight: {coefficient: 4.98e-05, exponent: 3.228, implausible: true}
  bass-polyodon-spathula:
    title: Paddlefish (Polyodon spathula)
    species:
      <<: [*sunfish, *planktivore]
      growth_curve: {coefficient: 0.0561, exponent: -0.487, first_weight: 67, cohorts: 7}
      length_weight: {coefficient: 3.28e-07, exponent: 3.35}
  bass-pomoxis-annularis:
    title: White crappie (Pomoxis annularis)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.0328, exponent: -0.574, first_weight: 7, cohorts: 8}
      length_weight: {coefficient: 1.50e-06, exponent: 3.384}
  bass-pomoxis-nigromaculatus:
    title: Black crappie (Pomoxis nigromaculatus)
    species:
      <<: [*sunfish, *piscivore]
      growth_curve: {coefficient: 0.03, exponent: -0.578, first_weight: 10, cohorts: 9}
      length_weight: {coefficient: 5.71e-06, exponent: 3.18}
  bass-prosopium-cylindraceum:
    title: Round whitefish (Prosopium cylindraceum)
    caution: >-
      The length-weight relation is implausible (443 g at 220 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*trout, *benthivore]
      growth_curve: {coefficient: 0.1895, exponent: -0.726, first_weight: 45, cohorts: 12, implausible: true}
      length_weight: {coefficient: 1.03e-05, exponent: 3.259, implausible: true}
  bass-prosopium-williamsoni:
    title: Mountain whitefish (Prosopium williamsoni)
    species:
      <<: [*trout, *benthivore]
      growth_curve: {coefficient: 0.0326, exponent: -0.643, first_weight: 14, cohorts: 9}
      length_weight: {coefficient: 6.18e-06, exponent: 3.085}
  bass-rhinichthys-atratulus:
    title: Blacknose dace (Rhinichthys atratulus)
    caution: >-
      The length-weight relation is implausible (14 g at 50 mm), and the growth curve's weights were
      derived with it.
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0034, exponent: -0.261, first_weight: 5, cohorts: 4, implausible: true}
      length_weight: {coefficient: 1.26e-04, exponent: 2.965, implausible: true}
  bass-rhinichthys-cataractae:
    title: Longnose dace (Rhinichthys cataractae)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0032, exponent: -0.531, first_weight: 1, cohorts: 6}
      length_weight: {coefficient: 1.79e-04, exponent: 2.394}
  bass-rhinichthys-spp: &rhinichthys-spp
    title: Riffle daces (Rhinichthys spp)
    caution: >-
      The length-weight relation is implausible (27 g at 70 mm), and the growth curve's weights were
      derived with it.
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0073, exponent: -0.445, first_weight: 7, cohorts: 5, implausible: true}
      length_weight: {coefficient: 5.40e-05, exponent: 3.09, implausible: true}
  bass-salmo-trutta:
    title: Brown trout (Salmo trutta)
    caution: >-
      The length-weight relation is implausible (1764 g at 430 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*trout, *piscivore]
      growth_curve: {coefficient: 0.0304, exponent: -0.344, first_weight: 117, cohorts: 8, implausible: true}
      length_weight: {coefficient: 1.85e-05, exponent: 3.03, implausible: true}
  bass-salvelinus-fontinalis:
    title: Brook trout (Salvelinus fontinalis)
    species:
      <<: [*char, *piscivore]
      growth_curve: {coefficient: 0.0196, exponent: -0.455, first_weight: 13, cohorts: 7}
      length_weight: {coefficient: 1.48e-05, exponent: 2.928}
  bass-salvelinus-namaycush:
    title: Lake trout (Salvelinus namaycush)
    species:
      <<: [*char, *piscivore]
      growth_curve: {coefficient: 0.0364, exponent: -0.504, first_weight: 19, cohorts: 16}
      length_weight: {coefficient: 2.28e-06, exponent: 3.222}
  bass-semotilus-atromaculatus: &semotilus-atromaculatus
    title: Creek chub (Semotilus atromaculatus)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0194, exponent: -0.774, first_weight: 3, cohorts: 7}
      length_weight: {coefficient: 1.42e-05, exponent: 2.925}
  bass-semotilus-corporalis:
    title: Fallfish (Semotilus corporalis)
    species:
      <<: [*dace, *omnivore]
      growth_curve: {coefficient: 0.0167, exponent: -0.485, first_weight: 1, cohorts: 10}
      length_weight: {coefficient: 1.03e-05, exponent: 2.998}
  bass-stizostedion-canadense:
    title: Sauger (Stizostedion canadense)
    caution: >-
      The length-weight relation is implausible (755 g at 300 mm), and the growth curve's weights
      were derived with it.
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.2183, exponent: -0.709, first_weight: 138, cohorts: 11, implausible: true}
      length_weight: {coefficient: 5.87e-05, exponent: 2.87, implausible: true}
  bass-stizostedion-vitreum:
    title: Walleye (Stizostedion vitreum)
    species:
      <<: [*perch, *piscivore]
      growth_curve: {coefficient: 0.0193, exponent: -0.449, first_weight: 34, cohorts: 15}
      length_weight: {coefficient: 3.52e-06, exponent: 3.18}
  bass-thymallus-arcticus:
    title: Arctic grayling (Thymallus arcticus)
    species:
      <<: [*trout, *benthivore]
      growth_curve: {coefficient: 0.1598, exponent: -0.928, first_weight: 17, cohorts: 11}
      length_weight: {coefficient: 2.99e-05, exponent: 2.768}

  # Table 5.2: the stand-in for a species of each genus that has no row of its own.
  bass-alosa: {<<: *alosa-pseudoharengus, title: 'Any Alosa, as Alosa pseudoharengus'}
  bass-dorosoma: {<<: *alosa-pseudoharengus, title: 'Any Dorosoma, as Alosa pseudoharengus'}
  bass-ameiurus: {<<: *ameiurus-nebulosus, title: 'Any Ameiurus, as Ameiurus nebulosus'}
  bass-ictalurus: {<<: *ameiurus-nebulosus, title: 'Any Ictalurus, as Ameiurus nebulosus'}
  bass-ammocrypta: {<<: *etheostoma-spp, title: 'Any Ammocrypta, as Etheostoma spp'}
  bass-crystallaria: {<<: *etheostoma-spp, title: 'Any Crystallaria, as Etheostoma spp'}
  bass-etheostoma: {<<: *etheostoma-spp, title: 'Any Etheostoma, as Etheostoma spp'}
  bass-psychromaster: {<<: *etheostoma-spp, title: 'Any Psychromaster, as Etheostoma spp'}
  bass-litocara: {<<: *etheostoma-spp, title: 'Any Litocara, as Etheostoma spp'}
  bass-allohistrium: {<<: *etheostoma-spp, title: 'Any Allohistrium, as Etheostoma spp'}
  bass-nanostoma: {<<: *etheostoma-spp, title: 'Any Nanostoma, as Etheostoma spp'}
  bass-doration: {<<: *etheostoma-spp, title: 'Any Doration, as Etheostoma spp'}
  bass-boleosoma: {<<: *etheostoma-spp, title: 'Any Boleosoma, as Etheostoma spp'}
  bass-ioa: {<<: *etheostoma-spp, title: 'Any Ioa, as Etheostoma spp'}
  bass-vallantia: {<<: *etheostoma-spp, title: 'Any Vallantia, as Etheostoma spp'}
  bass-nothonotus: {<<: *etheostoma-spp, title: 'Any Nothonotus, as Etheostoma spp'}
  bass-fuscatelem: {<<: *etheostoma-spp, title: 'Any Fuscatelem, as Etheostoma spp'}
  bass-belophlox: {<<: *etheostoma-spp, title: 'Any Belophlox, as Etheostoma spp'}
  bass-ozarka: {<<: *etheostoma-spp, title: 'Any Ozarka, as Etheostoma spp'}
  bass-oligocephalus: {<<: *etheostoma-spp, title: 'Any Oligocephalus, as Etheostoma spp'}
  bass-catonotus: {<<: *etheostoma-spp, title: 'Any Catonotus, as Etheostoma spp'}
  bass-catostomus: {<<: *catostomus-commersoni, title: 'Any Catostomus, as Catostomus commersoni'}
  bass-erimyzon: {<<: *erimyzon-spp, title: 'Any Erimyzon, as Erimyzon spp'}
  bass-hypentelium: {<<: *hypentelium-nigricans, title: 'Any Hypentelium, as Hypentelium nigricans'}
  bass-lampetra: {<<: *lampetra-spp, title: 'Any Lampetra, as Lampetra spp'}
  bass-ichthyomyzon: {<<: *lampetra-spp, title: 'Any Ichthyomyzon, as Lampetra spp'}
  bass-lepisosteus: {<<: *lepisosteus-osseus, title: 'Any Lepisosteus, as Lepisosteus osseus'}
  bass-lepomis: {<<: *lepomis-macrochirus, title: 'Any Lepomis, as Lepomis macrochirus'}
  bass-morone: {<<: *morone-chrysops, title: 'Any Morone, as Morone chrysops'}
  bass-moxostoma: {<<: *moxostoma-spp, title: 'Any Moxostoma, as Moxostoma spp'}
  bass-exoglossum: {<<: *semotilus-atromaculatus, title: 'Any Exoglossum, as Semotilus atromaculatus'}
  bass-nocomis: {<<: *semotilus-atromaculatus, title: 'Any Nocomis, as Semotilus atromaculatus'}
  bass-semotilus: {<<: *semotilus-atromaculatus, title: 'Any Semotilus, as Semotilus atromaculatus'}
  bass-cyprinella: {<<: *notropis-spp, title: 'Any Cyprinella, as Notropis spp'}
  bass-luxilus: {<<: *notropis-spp, title: 'Any Luxilus, as Notropis spp'}
  bass-lythrurus: {<<: *notropis-spp, title: 'Any Lythrurus, as Notropis spp'}
  bass-notropis: {<<: *notropis-spp, title: 'Any Notropis, as Notropis spp'}
  bass-phoxinus: {<<: *notropis-spp, title: 'Any Phoxinus, as Notropis spp'}
  bass-margariscus: {<<: *notropis-spp, title: 'Any Margariscus, as Notropis spp'}
  bass-clinostomus: {<<: *notropis-spp, title: 'Any Clinostomus, as Notropis spp'}
  bass-pimephales: {<<: *pimephales-spp, title: 'Any Pimephales, as Pimephales spp'}
  bass-percina: {<<: *percina-spp, title: 'Any Percina, as Percina spp'}
  bass-hadropterus: {<<: *percina-spp, title: 'Any Hadropterus, as Percina spp'}
  bass-swania: {<<: *percina-spp, title: 'Any Swania, as Percina spp'}
  bass-alvordius: {<<: *percina-spp, title: 'Any Alvordius, as Percina spp'}
  bass-ericosma: {<<: *percina-spp, title: 'Any Ericosma, as Percina spp'}
  bass-odontopholis: {<<: *percina-spp, title: 'Any Odontopholis, as Percina spp'}
  bass-cottogaster: {<<: *percina-spp, title: 'Any Cottogaster, as Percina spp'}
  bass-imostoma: {<<: *percina-spp, title: 'Any Imostoma, as Percina spp'}
  bass-rhinichthys: {<<: *rhinichthys-spp, title: 'Any Rhinichthys, as Rhinichthys spp'}
  bass-erimystax: {<<: *rhinichthys-spp, title: 'Any Erimystax, as Rhinichthys spp'}
  bass-hybopsis: {<<: *rhinichthys-spp, title: 'Any Hybopsis, as Rhinichthys spp'}
  bass-phenacobius: {<<: *rhinichthys-spp, title: 'Any Phenacobius, as Rhinichthys spp'}
  bass-cottus:
    <<: *percina-spp
    title: Any Cottus, as Percina spp
    caution: Table 5.2 names Cottus cognatus, which has no data. A benthic fish of its size stands in.
  bass-noturus:
    <<: *noturus-spp
    title: Any Noturus, as Noturus spp
    caution: Table 5.2 names Noturus miurus, which has no data. See bass-noturus-spp.
