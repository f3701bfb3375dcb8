version: 2
program: napari-threshold 0.1.0
method: otsu
params: {}
classes: 2
foreground: bright
channel: null
stains: null
white: null
scope: frame
bins: null
unit: px
region:
  each: false
  ignore_zeros: false
  ignore_saturated: false
prepare:
  smooth: none
  size: 1.0
  background: null
  transform: none
  log_step: null
adjust:
  factor: 1.0
  noise: null
  lower: null
  upper: null
  keep: null
  hysteresis: null
  edge: null
  edge_radius: 8.0
objects:
  fill_holes: false
  max_hole: null
  holes_in: volume
  gap_between: null
  split: false
  neck: 0.9
  min_size: null
  max_size: null
  drop_border: false
  border: zyx
  drop_region_edge: true
