"""MATSim scenarios: a network, a population's plans and DVRP vehicles."""
