module Tests.ClusterTests
