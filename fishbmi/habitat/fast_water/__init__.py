"""What fast changes in the water do on cells: falls, stranding, dewatered redds and scour."""
