Third-party code in Gatehouse

These libraries are in lib/ and in functions/*/target/function.zip.
notices/ARTIFACT/ holds the licence and NOTICE files that a library comes with.
For a library that comes with none, notices/licenses/ holds the text of its licence.
<#list dependencyMap as entry>
<#assign library = entry.getKey()/>

${library.groupId}:${library.artifactId}:${library.version}
  Name: ${library.name!library.artifactId}
  Licence: ${entry.getValue()?join(", ")}
<#if library.url??>
  Home: ${library.url}
</#if>
</#list>
