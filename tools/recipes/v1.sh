#!/bin/sh
# Makes the v1 preset, as DIR/circuit.toml: sh tools/recipes/v1.sh DIR
exec normcircuit calibrate sanayei-2015 --out "$1" \
  --circuit "$(dirname "$0")/../starts/v1.toml" --method regression --step 0.12 \
  --repeats 8 --budget 128 \
  --parameter attention.gain --parameter afferents.spontaneous \
  --parameter units.bias --parameter units.noise --parameter dendrites.coupling \
  --parameter excitation.weight --parameter pools.bias --parameter mutual.weight \
  --parameter inhibition.cross_weight --parameter inhibition.own_weight \
  --parameter inhibition.local_weight --parameter local.lateral_weight \
  --target hwhh_away --target hwhh_attended \
  --target hwhh_surround_away --target hwhh_surround_attended \
  --target amplitude_away --target amplitude_attended=28:8 \
  --target amplitude_surround_away --target amplitude_surround_attended \
  --target baseline_away=16.5:3.5 --target baseline_attended \
  --target baseline_surround_away --target baseline_surround_attended --target tuned_share \
  --target attention_on_amplitude=26:6 --target attention_on_baseline=8:8 \
  --target surround_on_amplitude=0:15 --target surround_on_baseline=-25:5 \
  --target baseline_less_amplitude=-20:10
