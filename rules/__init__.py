"""The terms (angles, gates, circuits) and the rule book."""
