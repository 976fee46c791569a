apiVersion: v2
name: curb
description: A stock exchange that anyone can run, with NYSE American's rules on Ray and Redis
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.25.0-0"
keywords: [exchange, matching-engine, trading, ray, redis]
annotations:
  licenses: Apache-2.0
