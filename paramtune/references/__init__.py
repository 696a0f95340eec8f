"""From files to families to sampled pairs; splits, simulation and fetching."""
