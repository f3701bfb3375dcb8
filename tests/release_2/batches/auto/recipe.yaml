version: 2
program: napari-threshold 0.1.0
method: consensus
params: {}
classes: 2
foreground: bright
channel: DAPI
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
  smooth: gaussian
  size: 0.7
  background: 14.0
  transform: none
  log_step: null
adjust:
  factor: 1.0
  noise: 5.0
  lower: null
  upper: null
  keep: null
  hysteresis: null
  edge: 0.48
  edge_radius: 8.1
objects:
  fill_holes: true
  max_hole: 52.0
  holes_in: volume
  gap_between: 100.0
  split: true
  neck: 0.9
  min_size: 26.0
  max_size: null
  drop_border: false
  border: zyx
  drop_region_edge: false
