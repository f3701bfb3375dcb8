"""What an image shows of itself: its channel, its polarity, its texture, its objects."""
