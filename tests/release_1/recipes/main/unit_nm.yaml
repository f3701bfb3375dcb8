version: 1
program: napari-threshold 0.1.0
method: otsu
params: {}
classes: 2
foreground: bright
channel: null
scope: frame
bins: null
unit: nm
region:
  each: false
  ignore_zeros: false
  ignore_saturated: false
prepare:
  smooth: gaussian
  size: 400.0
  background: 8000.0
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
  fill_holes: true
  max_hole: 8000000.0
  split: false
  neck: 0.9
  min_size: 10000000.0
  max_size: null
  drop_border: false
