"""Why each vehicle was kept or pruned, from the rules that decided it."""
