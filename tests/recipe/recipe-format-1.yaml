version: 1
program: napari-threshold 0.1.0
method: ght
params:
  nu: 1.0e+20
  tau: 8.724061861322062
  kappa: 4987896.159284373
  omega: 0.10511205190671431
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
  background: 20.0
  transform: none
adjust:
  factor: 1.0
  noise: null
  lower: 0.0
  upper: null
  keep: null
  hysteresis: null
  edge: 0.4
  edge_radius: 8.0
objects:
  fill_holes: false
  max_hole: null
  split: true
  neck: 0.9
  min_size: 12.5
  max_size: null
  drop_border: false
