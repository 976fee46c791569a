"""Watching a cluster: metrics, health checks, the live page and Grafana's dashboards."""
