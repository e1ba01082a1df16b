# Common names that the titles of the bass presets do not cover. These lists are model-labelled.
species:
  eastern blacknose dace: Rhinichthys atratulus
  western blacknose dace: Rhinichthys atratulus
  eastern creek chubsucker: Erimyzon oblongus
  grass pickerel: Esox americanus
  stoneroller: Campostoma anomalum
  # Today's spellings of the paper's scientific names.
  catostomus commersonii: Catostomus commersoni
  luxilus cornutus: Notropis cornutus
  moxostoma duquesnii: Moxostoma duquesnei
  oncorhynchus clarkii: Oncorhynchus clarki
  sander canadensis: Stizostedion canadense
  sander vitreus: Stizostedion vitreum

# The genus, or a like one, by how a name ends. The longest ending counts.
endings:
  bullhead: Ameiurus
  carpsucker: Carpiodes carpio
  quillback: Carpiodes carpio
  chub: Nocomis
  bigeye chub: Hybopsis
  blotched chub: Erimystax
  streamline chub: Erimystax
  chubsucker: Erimyzon
  dace: Rhinichthys
  pearl dace: Margariscus
  redbelly dace: Phoxinus
  redside dace: Clinostomus
  rosyside dace: Clinostomus
  darter: Etheostoma
  blackside darter: Percina
  channel darter: Percina
  longhead darter: Percina
  roanoke darter: Percina
  shield darter: Percina
  logperch: Percina
  gar: Lepisosteus
  herring: Alosa
  shad: Alosa
  jumprock: Moxostoma
  redhorse: Moxostoma
  brook lamprey: Lampetra
  madtom: Noturus
  bluntnose minnow: Pimephales
  bullhead minnow: Pimephales
  fathead minnow: Pimephales
  cutlip minnow: Exoglossum
  cutlips minnow: Exoglossum
  silverjaw minnow: Notropis
  silvery minnow: Notropis
  sculpin: Cottus
  shiner: Notropis
  stoneroller: Campostoma anomalum
  sucker: Catostomus
  hogsucker: Hypentelium
  torrent sucker: Hypentelium
  sunfish: Lepomis

# The mid-atlantic habitat preset of a species, or else of its genus.
habitats:
  black-bass: [Micropterus]
  blacknose-dace: [Rhinichthys atratulus]
  brook-trout: [Salvelinus fontinalis]
  brown-trout: [Salmo trutta]
  catfish: [Ameiurus, Ictalurus, Noturus]
  central-stoneroller: [Campostoma]
  chub: [Exoglossum, Nocomis, Semotilus]
  creek-chub: [Semotilus atromaculatus]
  daces: [Clinostomus, Margariscus, Phoxinus]
  darters: [Etheostoma, Percina]
  longnose-dace: [Rhinichthys cataractae]
  northern-hogsucker: [Hypentelium nigricans]
  rock-bass: [Ambloplites]
  sculpin: [Cottus]
  shiners: [Cyprinella, Luxilus, Lythrurus, Notropis, Pimephales]
  suckers: [Erimyzon, Hypentelium, Moxostoma]
  sunfish: [Lepomis]
  white-sucker: [Catostomus]
