module Tests.Extremes
