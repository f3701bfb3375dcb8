version: 3
program: napari-threshold 0.1.0
structures:
  nuclei:
    auto: nuclei
    inside: dish
    channel: DAPI
  foci:
    auto: spots
    inside: nuclei
    channel: H2AX
gates:
  damaged:
    structure: nuclei
    measure: foci_count
    method: otsu
    params: {}
    foreground: bright
