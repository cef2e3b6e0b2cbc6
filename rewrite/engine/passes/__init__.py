"""The directed passes. Each takes a tape and returns an equal one, in time linear in its length."""
