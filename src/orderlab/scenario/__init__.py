"""Scenario files: finding, checking and overriding them, and building a market from one."""
