"""Random faults on a team server that is at work. The seed gives the faults, but not the timing."""
