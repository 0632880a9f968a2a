"""Serosurveys."""
