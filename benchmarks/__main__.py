import sys
from importlib import import_module

NAMES = ("speed", "calibration", "panels", "panel_tests", "forecasts")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from: {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        import_module(f"benchmarks.{name}").main()
