version: 3
program: napari-threshold 0.1.0
structures:
  nuclei:
    inside: dish
    kind: nuclei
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
      size: 1.0
      flatten: null
      flatten_floor: 0.0
      texture: null
      texture_floor: null
      background: 22.0
      spots: null
      spot_depth: null
      ignore_edges: false
      ridges: null
      transform: none
      log_step: null
      peaks: false
      peak_reach: 8.0
      peak_foot: 0.5
    adjust:
      factor: 1.0
      noise: 5.0
      lower: null
      upper: null
      keep: null
      hysteresis: null
      edge: 0.48
      edge_radius: 13.0
    objects:
      fill_holes: true
      max_hole: 130.0
      holes_in: volume
      gap_between: 270.0
      grow: null
      split: true
      neck: 0.9
      valleys: null
      valley_sharpness: 0.5
      valley_shape: 0.0
      min_size: 66.0
      max_size: null
      drop_border: false
      border: zyx
      drop_region_edge: false
      min_mean_intensity: null
      max_mean_intensity: null
      min_circularity: null
      max_circularity: null
      min_elongation: null
      max_elongation: null
      min_solidity: null
      max_solidity: null
    measure:
      spot_signal: false
      skeleton: false
      median_intensity: false
      std_intensity: false
      solidity: false
      feret_diameter: false
      stain_density: false
  foci:
    inside: nuclei
    kind: spots
    method: otsu
    params: {}
    classes: 2
    foreground: bright
    channel: H2AX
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
      flatten: null
      flatten_floor: 0.0
      texture: null
      texture_floor: null
      background: null
      spots: 2.0
      spot_depth: null
      ignore_edges: true
      ridges: null
      transform: none
      log_step: null
      peaks: true
      peak_reach: 5.7
      peak_foot: 0.35
    adjust:
      factor: 0.55
      noise: 4.0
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
      grow: null
      split: false
      neck: 0.9
      valleys: null
      valley_sharpness: 0.5
      valley_shape: 0.0
      min_size: null
      max_size: null
      drop_border: false
      border: zyx
      drop_region_edge: false
      min_mean_intensity: null
      max_mean_intensity: null
      min_circularity: null
      max_circularity: null
      min_elongation: null
      max_elongation: null
      min_solidity: null
      max_solidity: null
    measure:
      spot_signal: true
      skeleton: false
      median_intensity: false
      std_intensity: false
      solidity: false
      feret_diameter: false
      stain_density: false
gates:
  damaged:
    structure: nuclei
    measure: foci_count
    method: otsu
    params: {}
    foreground: bright
