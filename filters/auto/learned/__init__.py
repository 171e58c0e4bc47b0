"""The learned stage, which repairs what the dense stage leaves: smeared, soft and rare damage."""
