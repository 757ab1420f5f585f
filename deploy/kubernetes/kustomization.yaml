# kubectl apply -k deploy/kubernetes, once the secret "gainflow" exists. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - coordinators.yaml
  - workers.yaml
  - solvers.yaml
images:
  # Where you pushed what deploy/build-image built.
  - name: gainflow
    newName: registry.example.com/gainflow
    newTag: local
