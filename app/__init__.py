"""The application: reading, filtering, showing and writing video."""
