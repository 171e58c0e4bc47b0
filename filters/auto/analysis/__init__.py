"""What is found out about a frame, for the steps that follow: its neighbours, fields and noise."""
