module Tests.IntegralTests
