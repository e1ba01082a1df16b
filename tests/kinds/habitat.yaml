model: {kind: habitat}
species:
  trout: {}
