"""The functions that `import kclink` offers. Import them from `kclink` itself."""
