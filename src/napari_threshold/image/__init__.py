"""An image with its axes, channels and regions, and the blocks of pixels that steps work on."""
