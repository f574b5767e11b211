"""From the current plan and the state of the shop to what is expected, and to the next plan. No Django."""
