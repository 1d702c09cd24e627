"""What every study is made of: `Study`, its rig, its result and its scorecard."""
