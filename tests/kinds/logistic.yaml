model: {kind: logistic}
species:
  trout: {capacity: 300, habitat_response: 2, initial_density: 60}
