"""The untrusted optimizer: directed passes, the e-graph and resynthesis."""
