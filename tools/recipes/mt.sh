#!/bin/sh
# Makes the mt preset, as circuit.toml in a new folder: sh tools/recipes/mt.sh DIR
# A target with numbers is VALUE:TOLERANCE. It aims where the spread between seeds leaves most room.
exec normcircuit calibrate lee-maunsell-2010 --out "$1" \
  --circuit "$(dirname "$0")/../starts/mt.toml" --method regression --repeats 16 --budget 216 \
  --parameter attention.gain --parameter afferents.transient \
  --parameter units.bias --parameter units.noise --parameter dendrites.coupling \
  --parameter excitation.weight=100:450 --parameter excitation.concentration \
  --parameter pools.bias --parameter pools.weight --parameter pools.delay \
  --parameter mutual.weight --parameter mutual.tau \
  --parameter inhibition.cross_weight --parameter inhibition.null_weight \
  --parameter diversity.null_weight --parameter inhibition.local_weight \
  --parameter local.bias --parameter local.weight --parameter local.delay \
  --parameter local.lateral_weight \
  --parameter shared_noise.local --parameter shared_noise.lateral \
  --target single_modulation=8.5:4 --target switch_modulation --target pair_modulation \
  --target single_modulation_early=5:4 --target switch_modulation_early=21:10 \
  --target pair_modulation_early=8:2.5 \
  --target single_modulation_late --target switch_modulation_late --target pair_modulation_late \
  --target slope --target switch_modulation_iqr=55:15 \
  --target pair_over_mean --target two_preferred_over_one=1.08:0.08 --target averaging_share \
  --target spontaneous_rate --target preferred_rate --target fano_factor \
  --target direction_selectivity=0.82:0.05 --target noise_correlation=0.085:0.03 \
  --target onset_transient --target lateral_attention --target local_attention \
  --target at_bound_share --target u --target fitted_single_modulation=6.3:2 \
  --target fitted_switch_modulation --target fitted_pair_modulation \
  --target canonical:within_location=0.84:0.05 --target canonical:within_location_full=0.84:0.04 \
  --target canonical:onset_transient=1.7:0.17 --target canonical:fano_driven=0.95:0.13 \
  --target canonical:correlation_driven=0.12:0.06 --target canonical:correlation_change=-25:25
