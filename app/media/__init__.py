"""Reading and writing pictures and sound. Only this package imports PyAV."""
