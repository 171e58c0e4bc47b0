"""The filters, one to a file. The registry finds every `Filter` declared here."""
