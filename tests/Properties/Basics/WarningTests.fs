module Tests.WarningTests
