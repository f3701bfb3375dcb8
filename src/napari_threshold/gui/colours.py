"""The colours that the plot and the layers share."""

# Okabe and Ito's colours, which stay distinct under colour blindness.
ORANGE = "#e69f00"
VERMILION = "#d55e00"
# For classes 1, 2, ...; class 0 is not drawn.
CLASS_COLOURS = (ORANGE, "#56b4e9", "#009e73", "#f0e442", "#0072b2", VERMILION, "#cc79a7")
GREY = "#8a8f98"
