"""The colours that the plot and the layers share."""

# Okabe and Ito's colours, which stay distinct under colour blindness.
ORANGE = "#e69f00"
SKY_BLUE = "#56b4e9"
BLUE = "#0072b2"
VERMILION = "#d55e00"
# For classes 1, 2, ...; class 0 is not drawn.
CLASS_COLOURS = (ORANGE, SKY_BLUE, "#009e73", "#f0e442", BLUE, VERMILION, "#cc79a7")
GREY = "#8a8f98"
LINK = "#2f86cf"  # legible on both of napari's themes
