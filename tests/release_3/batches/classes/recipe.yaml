version: 1
program: napari-threshold 0.1.0
method: otsu
params: {}
classes: 3
foreground: bright
channel: actin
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
  split: false
  neck: 0.9
  min_size: 30.0
  max_size: null
  drop_border: false
