<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <!-- Lambda puts the root, and every jar under lib/, on the class path. -->
  <id>function</id>
  <formats><format>zip</format></formats>
  <includeBaseDirectory>false</includeBaseDirectory>
  <fileSets>
    <fileSet>
      <directory>src/main/sh</directory>
      <outputDirectory>.</outputDirectory>
      <fileMode>0755</fileMode>
      <lineEnding>unix</lineEnding>
    </fileSet>
  </fileSets>
  <dependencySets>
    <dependencySet>
      <outputDirectory>lib</outputDirectory>
      <scope>runtime</scope>
      <excludes>
        <exclude>org.bouncycastle:*</exclude>
        <exclude>io.micronaut:micronaut-http</exclude>
      </excludes>
    </dependencySet>
    <!-- Only the exceptions that Micronaut's handler class names. With the whole jar, Micronaut would
         load some fifty unused bean definitions at each start. -->
    <dependencySet>
      <scope>runtime</scope>
      <includes><include>io.micronaut:micronaut-http</include></includes>
      <unpack>true</unpack>
      <unpackOptions>
        <includes>
          <include>io/micronaut/http/codec/*Exception.class</include>
          <include>io/micronaut/http/exceptions/*</include>
        </includes>
      </unpackOptions>
    </dependencySet>
    <!-- Only the packages that Argon2 needs: the whole signed jar is 7 MB, and slow to open.
         PackagedFunctionsIT hashes passwords from the zips, and fails if one is missing. -->
    <dependencySet>
      <scope>runtime</scope>
      <includes><include>org.bouncycastle:*</include></includes>
      <unpack>true</unpack>
      <unpackOptions>
        <includes>
          <include>org/bouncycastle/LICENSE.class</include>
          <include>org/bouncycastle/crypto/*</include>
          <include>org/bouncycastle/asn1/*</include>
          <include>org/bouncycastle/asn1/x9/*</include>
          <include>org/bouncycastle/crypto/digests/*</include>
          <include>org/bouncycastle/crypto/generators/*</include>
          <include>org/bouncycastle/crypto/params/*</include>
          <include>org/bouncycastle/util/**</include>
        </includes>
      </unpackOptions>
    </dependencySet>
  </dependencySets>
</assembly>
