version: 1
program: napari-threshold 0.1.0
method: otsu
params: {}
classes: 2
foreground: bright
channel: DAPI
scope: frame
bins: null
unit: µm
region:
  each: false
  ignore_zeros: false
  ignore_saturated: false
prepare:
  smooth: gaussian
  size: 0.5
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
  fill_holes: true
  max_hole: null
  split: false
  neck: 0.9
  min_size: 2.0
  max_size: null
  drop_border: false
