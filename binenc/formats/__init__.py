"""Readers for model files, claims, component tables, fault trees and expressions."""
